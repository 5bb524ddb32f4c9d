; Shell sort of 20,000 words. The benchmark runs it with pages of 64 words.
        entry   main
        temp    left, gap, item, median, name(8), p(2)
main:   save
        call    <sup>↑[create_temp](sp↑name, sp↑p)
        call    <sup>↑[set_length]((sp↑p,*), =20000)
        eapbp   sp↑p,*
        lda     rounds
        sta     sp↑left
round:  ldq     1,dl
        ldx2    19999,du
fill:   mpy     16805,dl
        anq     =0o7777777777
        stq     bp↑0,2
        sblx2   1,du
        tpl     fill
        ldx4    0,du
pass:   lxl1    gaps,4
        tze     sorted
        stx1    sp↑gap
insert: lda     bp↑0,1
        eax2    0,1
sink:   eax3    0,2
        sblx3   sp↑gap
        tmi     place
        cmpa    bp↑0,3
        tpl     place
        ldq     bp↑0,3
        stq     bp↑0,2
        eax2    0,3
        tra     sink
place:  sta     bp↑0,2
        adlx1   1,du
        cmpx1   20000,du
        tnc     insert
        adlx4   1,du
        tra     pass
sorted:
        lda     sp↑left
        sba     1,dl
        sta     sp↑left
        tnz     round
        lda     bp↑10000
        sta     sp↑median
        call    <sup>↑[print_dec](sp↑median)
        call    <sup>↑[newline]()
        return
rounds: dec     40
gaps:   dec     3937, 1750, 701, 301, 132, 57, 23, 10, 4, 1, 0
