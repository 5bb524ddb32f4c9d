; sqrt(x, root, error): a library routine as one was written for the GE 635, by Newton's method.
;
; With x = f * 2**e, the first guess is 2**(e/2), which is within a factor of 1.42. Each round doubles the
; number of right digits. The rounds are done in double precision, and the result is rounded once.
        name    sqrt pureproc
        entry   sqrt
        temp    x(2), guess(2), power
        equ     rounds,5
        bool    expmask,776000          ; the exponent's bits, in the upper half

sqrt:   save
        fld     ap↑0,*
        tmi     refuse
        tze     done
        dfst    sp↑x
        ste     sp↑power
        lda     sp↑power
        ars     1                       ; halve the exponent
        ana     expmask,du
        sta     sp↑power
        fld     =0.5,du
        lde     sp↑power
        ade     =1b25,du                ; 0.5 * 2**(e/2 + 1)
        ldx1    =rounds,du
again:  null                            ; guess = (guess + x/guess) / 2
        dfst    sp↑guess
        dfdi    sp↑x
        dfad    sp↑guess
        fmp     =0.5,du
        sbx1    =1,du
        tnz     again
done:   fstr    ap↑2,*
        return
refuse: return  ap↑4,*
        end
