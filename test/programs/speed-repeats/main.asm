; Keeps a small table: copies a row with RPD, sums it and searches it with RPT, and looks a key up in a list with RPL.
        class   impure
        entry   main
        temp    left, total, copy(16)
main:   save
        lda     rounds
        sta     sp↑left
round:  stz     sp↑total
        ldx4    15,du
key:    ldx1    0,du
        ldx2    0,du
        rpd     8, 2
        ldaq    row,1
        staq    sp↑copy,2
        ldx1    0,du
        lda     0,dl
        rpt     16, 1
        ada     sp↑copy,1
        asa     sp↑total
        lda     row,4
        ldx1    0,du
        rpt     16, 1, tze
        cmpa    sp↑copy,1
        eaq     0,1
        qrl     18
        asq     sp↑total
        ldx3    0,du
        rpl     8, 0, tze
        cmpa    one,3
        ttf     found
        aos     sp↑total
found:  sblx4   1,du
        tpl     key
        lda     sp↑left
        sba     1,dl
        sta     sp↑left
        tnz     round
        call    <sup>↑[print_dec](sp↑total)
        call    <sup>↑[newline]()
        return
rounds: dec     100000
        even
row:    dec     2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53
one:    zero    three, 7
two:    zero    four, 29
three:  zero    two, 13
four:   zero    five, 2
five:   zero    0, 47
