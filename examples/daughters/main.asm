; A process branches. Two daughters add to two totals in their parent's stack: one guarded by the
; supervisor's interlock, the other by an interlock made by hand with STAC.
        entry   main
        temp    locked, by_hand, gate, first, second
main:   save
        stz     sp↑locked
        stz     sp↑by_hand
        stz     sp↑gate
        call    <sup>↑[fork](sp↑first, work, =1, sp↑locked, sp↑by_hand, sp↑gate)
        call    <sup>↑[fork](sp↑second, work, =100, sp↑locked, sp↑by_hand, sp↑gate)
        call    <sup>↑[join](sp↑first)
        call    <sup>↑[join](sp↑second)
        call    <sup>↑[print_dec](sp↑locked)
        call    <sup>↑[print](=" and ")
        call    <sup>↑[print_dec](sp↑by_hand)
        call    <sup>↑[newline]()
        return

; work(amount, locked, by_hand, gate)
work:   save
        ldx1    5,du
again:  call    <sup>↑[lock]((ap↑2,*))  ; an interlock is named by a word's address
        lda     ap↑2,*
        ada     ap↑0,*
        sta     ap↑2,*
        call    <sup>↑[unlock]((ap↑2,*))

        lda     1,dl
wait:   stac    ap↑6,*                  ; stores only if the gate is zero, in one indivisible step
        tnz     wait
        lda     ap↑4,*
        ada     ap↑0,*
        sta     ap↑4,*
        stz     ap↑6,*

        sbx1    1,du
        tnz     again
        return
