; Sums the square roots of 1 to 1,000, each by Newton's method: double floats, with a division at every step.
        entry   main
        temp    left, answer, n(2), root(2), sum(2)
main:   save
        lda     rounds
        sta     sp↑left
round:  dfld    =0.0d0
        dfst    sp↑sum
        dfld    =1.0d0
        dfst    sp↑root
number: dfst    sp↑n
        ldx2    5,du
        dfld    sp↑root
better: dfdi    sp↑n
        dfad    sp↑root
        dfmp    =0.5d0
        dfst    sp↑root
        sblx2   1,du
        tnz     better
        dfad    sp↑sum
        dfst    sp↑sum
        dfld    sp↑n
        dfad    =1.0d0
        dfcmp   =1001.0d0
        tmi     number
        lda     sp↑left
        sba     1,dl
        sta     sp↑left
        tnz     round
        dfld    sp↑sum
        dfdv    =1000.0d0
        fstr    sp↑answer
        call    <sup>↑[print_float](sp↑answer)
        call    <sup>↑[newline]()
        return
rounds: dec     2000
