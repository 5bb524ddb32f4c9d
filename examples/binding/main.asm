; Three subprograms that give the same result loose or bound:
;
;   ge636 run examples/binding
;   ge636 bind examples/binding/squares.bind -o squares.seg
;   ge636 run squares.seg               takes linkage faults only for <sup>
        entry   main
        temp    n, result
main:   save
        stz     sp↑n
next:   aos     sp↑n
        call    <square>↑[square](sp↑n, sp↑result)
        call    <show>↑[show](sp↑result)
        lda     sp↑n
        cmpa    5,dl
        tnz     next
        call    <sup>↑[print](="done\n")        ; show has this link too; bound, they share it
        return
