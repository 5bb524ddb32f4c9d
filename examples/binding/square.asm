; square(n, result)
        entry   square
square: save
        ldq     ap↑0,*
        mpy     ap↑0,*
        stq     ap↑2,*
        return
