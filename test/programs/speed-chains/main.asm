; Finds the root of each of 256 nodes in a forest. A node is an indirect word that names its parent, so one
; instruction climbs a whole branch, of up to 16 nodes, and leaves through an ITS pair.
        class   impure
        entry   main
        temp    left, total, weight
main:   save
        lda     3,dl
        sta     sp↑weight
        eapbp   sp↑weight
        stpbp   root
        ldx2    255,du
plant:  eaa     nodes-16,2
        cmpx2   16,du
        trc     child
        eaa     root
child:  ora     0o20,dl                 ; the tag *
        sta     nodes,2
        sblx2   1,du
        tpl     plant
        lda     rounds
        sta     sp↑left
round:  stz     sp↑total
        ldx2    255,du
climb:  lda     nodes,2*
        asa     sp↑total
        sblx2   1,du
        tpl     climb
        lda     sp↑left
        sba     1,dl
        sta     sp↑left
        tnz     round
        call    <sup>↑[print_dec](sp↑total)
        call    <sup>↑[newline]()
        return
rounds: dec     60000
        even
root:   bss     2
nodes:  bss     256
