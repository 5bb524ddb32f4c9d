; Instructions that run other instructions: RPT, RPD and XEC.
        entry   main
        temp    word, copy(5)
main:   save
        lda     0,dl
        ldx2    0,du
        rpt     5, 1                    ; five times, stepping the index register by 1
        ada     table,2
        tsx1    show                    ; the sum

        lda     40,dl
        ldx2    0,du
        rpt     5, 1, tze               ; a search: it stops early when the comparison gives zero
        cmpa    table,2
        eaa     -table-1,2              ; X2 is left one past the word that was found
        arl     18
        tsx1    show                    ; its index

        ldx2    0,du
        ldx3    0,du
        rpd     5, 1                    ; two instructions; the assembler puts RPD at an odd offset
        ldq     table,2
        stq     sp↑copy,3
        lda     sp↑copy+4
        tsx1    show                    ; the last word copied

        ldx2    1,du
        lda     21,dl
        xec     choices,2               ; run one instruction of a table
        tsx1    show
        return

show:   sta     sp↑word
        call    <sup>↑[print_dec](sp↑word)
        call    <sup>↑[newline]()
        tra     0,1

choices:
        neg
        als     1
table:  dec     10, 20, 30, 40, 50
