BEGIN {
    print "% Datalog: a join that is written with its product first."
    n = 2000 * scale
    for (i = 0; i < n; i++) printf "customer(c%d).\n", i
    for (i = 0; i < n; i++) printf "product(p%d).\n", i
    for (i = 0; i < n; i++) printf "bought(c%d,p%d).\n", i * 7 % n, i * 13 % (2 * n)
    print "run(C) :- customer(C), product(P), bought(C,P)."
}
