; The parent holds an interlock and waits for a daughter who needs it. Both are suspended,
; and the error names the cycle.
        entry   main
        temp    gate, id
main:   save
        call    <sup>↑[lock](sp↑gate)
        call    <sup>↑[fork](sp↑id, daughter, sp↑gate)
        call    <sup>↑[join](sp↑id)
        return

daughter:
        save
        call    <sup>↑[lock]((ap↑0,*))
        return
