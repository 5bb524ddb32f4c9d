; A name whose meaning depends on when it is first sought.
;
; The library tax/show has a segment named rate beside it. This program creates a rate of its own, and then calls show.
; Linked on first use, show finds the new rate, since known segments come first in the search rules.
; With --eager, show's link is snapped as soon as show is known, to the library's rate: it prints 5.
        entry   main
        temp    mine(2), show(2)
main:   save
        call    <sup>↑[link](="tax/show", ="show", sp↑show)     ; show becomes known here
        call    <sup>↑[create](="rate", sp↑mine)
        lda     7,dl
        sta     sp↑mine,*
        call    (sp↑show,*)()
        return
