; A recursion with no way out. The traceback folds its thousands of frames.
        entry   main
        temp    deeper
main:   save
        call    descend(=0)
        return

descend:
        save
        lda     ap↑0,*
        ada     1,dl
        sta     sp↑deeper
        call    descend(sp↑deeper)
        return
