BEGIN {
    print "% The positions in a list that hold a multiple of three."
    printf "run(At) :- numlist(5,%d,List), nth0(At,List,N), N mod 3 =:= 0.\n", 20000 * scale
}
