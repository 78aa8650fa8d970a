BEGIN {
    print "% Two terms that are equal, and exponentially larger than the cells that hold them."
    print "tower(0,Top,Top)."
    print "tower(N,Below,Top) :- N > 0, M is N - 1, tower(M,on(Below,N,Below),Top)."
    printf "run(Base) :- tower(%d,ground,A), tower(%d,Base,B), A = B.\n", 100 * scale, 100 * scale
}
