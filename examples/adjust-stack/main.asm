; A frame whose size is known only at run time. T is no longer a constant of the code,
; so every call in the segment is a callv, which reads T from lp↑0.
        entry   main
        temp    size, array(2)
main:   save
        callv   countdown(=5)
        callv   countdown(=12)
        return

; countdown(n): fills an array of n words with 1 to n, and types it backwards.
countdown:
        save
        lda     ap↑0,*
        ada     7,dl
        ana     =-8                     ; a frame changes by a multiple of 8
        sta     sp↑size
        callv   <sup>↑[adjust_stack](sp↑size, sp↑array)

        lda     0,dl
        ldx2    0,du
fill:   ada     1,dl
        sta     sp↑array,*2
        adx2    1,du
        cmpa    ap↑0,*
        tnz     fill

type:   sbx2    1,du
        callv   <sup>↑[print_dec]((sp↑array,*2))
        cmpx2   0,du
        tze     done
        callv   <sup>↑[print](=" ")
        tra     type

done:   callv   <sup>↑[newline]()
        lca     sp↑size
        sta     sp↑size
        callv   <sup>↑[adjust_stack](sp↑size, sp↑array) ; give the space back before returning
        return
