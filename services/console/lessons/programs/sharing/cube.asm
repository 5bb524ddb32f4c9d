; Stores the cube of one argument in the other.
        entry   cube
cube:   save
        ldq     ap↑0,*
        mpy     ap↑0,*
        mpy     ap↑0,*
        stq     ap↑2,*
        return
