BEGIN {
    print "% Datalog: who is six introductions away from one person, by views that do not recurse."
    n = 50 * scale
    for (i = 0; i < 6 * n; i++) printf "knows(%d,%d).\n", i % n, (i * i + int(i / n)) % n
    print "away0(A,B) :- knows(A,B)."
    for (i = 1; i <= 6; i++) printf "away%d(A,C) :- knows(A,B), away%d(B,C).\n", i, i - 1
    print "run(A) :- away6(A,1), knows(A,2)."
}
