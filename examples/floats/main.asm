; The square root of 2 by Newton's method in double precision, then rounded to single.
        entry   main
        temp    guess(2), single        ; a temporary of two words starts on an even word
main:   save
        dfld    =1.0d0
        ldx1    6,du
better: dfst    sp↑guess
        dfdi    =2.0d0                  ; 2 / guess
        dfad    sp↑guess
        fmp     =0.5
        sbx1    1,du
        tnz     better
        fstr    sp↑single
        call    <sup>↑[print_float](sp↑single)
        call    <sup>↑[print](=" is the word ")
        call    <sup>↑[print_oct](sp↑single)    ; 8 bits of exponent, then the fraction
        call    <sup>↑[newline]()
        return
