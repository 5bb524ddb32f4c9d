; Between calls a careful procedure may borrow lp, lb and sp. This one needs three pointers and its arguments at once.
; main's frame has more than 16K words, so its far end needs an index register, and its calls are callv.
        entry   main
        temp    table(20000)
main:   save
        ldx1    19997,du
        callv   add(=3, ones, tens, (sp↑table,1))
        callv   <sup>↑[print_dec]((sp↑table+2,1))
        callv   <sup>↑[newline]()
        return

; add(n, a, b, sum) adds two vectors. sum must lie in the stack, since sb is locked.
add:    save
        stbsp   sb↑1                    ; where the memo keeps sp
        eapbp   ap↑2,*
        eaplp   ap↑4,*                  ; no link can be used from here on,
        eapsp   ap↑6,*                  ; and no temporary
        lxl2    ap↑0,*
next:   lda     bp↑-1,2
        ada     lp↑-1,2
        sta     sp↑-1,2
        sbx2    1,du
        tnz     next
        ldbsp   sb↑1
        return                          ; gives back lp and lb

ones:   dec     1, 2, 3
tens:   dec     10, 20, 30
