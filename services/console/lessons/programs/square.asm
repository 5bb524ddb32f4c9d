; Stores the square of one argument in the other.
        entry   square
square: save
        ldq     ap↑0,*          ; load the first
        mpy     ap↑0,*          ; multiply by it
        stq     ap↑2,*          ; store in the second
        return
