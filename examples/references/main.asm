; Every way in which the memo refers to a word, its cases a to e. With --trace you can see
; each link before and after it is snapped.
        entry   main
        temp    word
main:   save
        lda     own                     ; a: in this segment, with no base
        tsx1    show
        lda     sp↑word                 ; b: in the stack frame
        ada     1,dl
        tsx1    show

        ldb3    <primes>                ; e: base 3 gets the segment's descriptor index
        ldx7    3,du
        lda     3↑[table]-1,7           ; c: a symbol of whichever segment base 3 holds
        tsx1    show

        eab2    [table]                 ; d: base 2 is paired with base 3, and now points at the table,
        lda     0,dl
add:    ada     2↑0,7                   ;    so the loop needs no indirection
        sbx7    1,du
        tpl     add
        tsx1    show

        lda     <primes>↑[table]+4      ; segment and symbol in one link
        tsx1    show
        return

show:   sta     sp↑word                 ; a subroutine that shares main's frame, and returns through X1
        call    <sup>↑[print_dec](sp↑word)
        call    <sup>↑[newline]()
        tra     0,1

own:    dec     636
