; Macros of your own, constants, and an included file. To see what they expand to:
;
;   ge636 asm examples/macros/main.asm --listing
        include "typing.inc"
        entry   main
        temp    best

dozen:  equ     12
gross:  equ     dozen * dozen

; Puts the larger of two operands in a third. Each use gets its own label "keep".
larger: macro   one, other, result
        lda     one
        cmpa    other
        tpl     keep
        lda     other
keep:   sta     result
        endm

main:   save
        larger  =gross, =100, sp↑best
        report  "the larger is ", sp↑best
        larger  sp↑best, (gross+dozen,dl), sp↑best      ; an argument with a tag goes in parentheses
        report  "and now it is ", sp↑best
        return
