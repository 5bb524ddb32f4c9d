; The memo's execute pair: an argument whose value a procedure works out each time it is needed.
        class   impure                  ; for the counter
        entry   main
        temp    total
main:   save
        call    add_four(=5, sp↑total)
        tsx1    show                    ; 5 + 5 + 5 + 5
        call    add_four(computed next_square, sp↑total)
        tsx1    show                    ; 1 + 4 + 9 + 16
        return

show:   call    <sup>↑[print_dec](sp↑total)
        call    <sup>↑[newline]()
        tra     0,1

; add_four(term, total) cannot tell which kind of argument it has.
add_four:
        save
        lda     ap↑0,*
        ada     ap↑0,*
        ada     ap↑0,*
        ada     ap↑0,*
        sta     ap↑2,*
        return

; next_square(cell) is called by each reference, with a cell for the value.
next_square:
        save
        aos     count
        ldq     count
        mpy     count
        stq     ap↑0,*
        return
count:  dec     0
