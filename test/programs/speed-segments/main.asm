; Multiplies two matrices of 16 by 16 that lie in other segments into a third. It reaches one through links, and the
; others through a base whose pairing it keeps changing.
        entry   main
        temp    left, sum, trace, row
main:   save
        ldx2    255,du
fill:   eaa     0,2
        arl     18
        sta     <first>↑0,2
        era     0o125,dl
        sta     <second>↑0,2
        sblx2   1,du
        tpl     fill
        eapap   <product>↑0
        eapbp   <second>↑0
        lda     rounds
        sta     sp↑left
round:  ldx1    255,du                  ; the element
cell:   stz     sp↑sum
        eax2    0,1
        anx2    0o360,du
        eax3    0,1
        anx3    0o17,du
term:   ldq     <first>↑0,2
        ldcf    (bp→bb)
        mpy     bp↑0,3
        adq     sp↑sum
        stq     sp↑sum
        ldcf    (bp→ab)
        stq     bp↑0,1
        adlx2   1,du
        adlx3   16,du
        cmpx3   256,du
        tnc     term
        sblx1   1,du
        tpl     cell
        lda     sp↑left
        sba     1,dl
        sta     sp↑left
        tnz     round
        lda     0,dl
        ldx1    255,du
sum_up: ada     <product>↑0,1
        sblx1   17,du
        tpl     sum_up
        sta     sp↑trace
        call    <sup>↑[print_dec](sp↑trace)
        call    <sup>↑[newline]()
        return
rounds: dec     4000
