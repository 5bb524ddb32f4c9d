; A procedure stores into its argument, which is a literal in the caller's pure procedure.
; In Fortran that could change the value of 1. Here the descriptor forbids it.
        entry   main
main:   save
        call    increment(=1)
        return

increment:
        save
        aos     ap↑0,*
        return
