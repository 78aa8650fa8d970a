BEGIN {
    print "% Two lists that must differ, and do so only at their ends."
    print "copy([_],[last])."
    print "copy([A,B|Rest],[A|Copy]) :- copy([B|Rest],Copy)."
    printf "run(done) :- numlist(1,%d,List), same_length(List,Copy), dif(List,Copy), copy(List,Copy).\n", 200 * scale
}
