; Jensen's device: sums i squared for i from 1 to 1,000, with the term passed as a computed argument.
        class   impure
        entry   main
        temp    left, total
main:   save
        lda     rounds
        sta     sp↑left
round:  call    sum(i, computed square, sp↑total)
        lda     sp↑left
        sba     1,dl
        sta     sp↑left
        tnz     round
        call    <sup>↑[print_dec](sp↑total)
        call    <sup>↑[newline]()
        return

; sum(i, term, result)
sum:    save
        stz     ap↑4,*
        lda     1000,dl
        sta     ap↑0,*
term:   lda     ap↑2,*
        asa     ap↑4,*
        lca     1,dl
        asa     ap↑0,*
        tnz     term
        return

square: save
        ldq     i
        mpy     i
        stq     ap↑0,*
        return
i:      bss     1
rounds: dec     2000
