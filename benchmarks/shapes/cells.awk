BEGIN {
    print "% Facts with compound keys, and a rule after them."
    n = 3000 * scale
    for (i = 1; i <= n; i++) printf "cell(at(%d,%d),%d).\n", i % 7, i, 2 * i
    print "cell(outside,V) :- V = 0."
    printf "run(V) :- between(1,%d,Row), cell(at(_,Row),V).\n", n
}
