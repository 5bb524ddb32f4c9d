; bump(result): counts its own calls, in a word of its own segment.
        class   impure
        entry   bump
bump:   save
        aos     calls
        lda     calls
        sta     ap↑0,*
        return
calls:  dec     0
