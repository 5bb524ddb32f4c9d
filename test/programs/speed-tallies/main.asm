; Reverses and checksums a text and a table with every tally tag. The tally words lie in the stack, in the procedure
; and in a data segment.
        class   impure
        entry   main
        temp    left, sum, top, pile(64)
main:   save
        lda     rounds
        sta     sp↑left
round:  stz     sp↑sum
        lda     first
        sta     read
        eaa     sp↑pile
        sta     sp↑top
push:   ldq     read,sc                 ; each character goes on a pile in the stack
        stq     sp↑top,id
        lda     read
        cana    0o777700,dl
        tnz     push

        lda     <store>↑[start]
        sta     <store>↑[write]
pop:    ldq     sp↑top,di               ; and comes off into the data segment
        stq     <store>↑[write],sc
        ttf     pop

        lda     last
        sta     read
back:   lda     read,scr
        ada     read,ci
        cmpa    <store>↑[table],i
        asa     sp↑sum
        ttf     back

        lda     pairs
        sta     read
up:     lda     read,ad
        asa     sp↑sum
        ttf     up
        ldx2    8,du
down:   lda     read,sd
        ersa    sp↑sum
        sblx2   1,du
        tnz     down

        lda     through
        sta     read
ahead:  lda     read,idc
        asa     sp↑sum
        ttf     ahead
        ldx2    4,du
behind: lda     read,dic
        asa     sp↑sum
        sblx2   1,du
        tnz     behind
        lda     sp↑left
        sba     1,dl
        sta     sp↑left
        tnz     round
        call    <sup>↑[print_dec](sp↑sum)
        call    <sup>↑[newline]()
        return
rounds: dec     150000
read:   bss     1
first:  tally   text, 48, 0o41
last:   tally   text+12, 4096-48, 0o41
pairs:  tally   squares, 8, 2
through: tally  places, 4, *
places: arg     squares+3
        arg     squares+5
        arg     squares+7
        arg     squares+9
squares: dec    0, 1, 4, 9, 16, 25, 36, 49, 64, 81, 100, 121, 144, 169, 196, 225
text:   str     "every tally word counts down as its address runs"
