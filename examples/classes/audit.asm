; Anyone may add to it, and no program can read it. It starts empty and grows.
        class   writeonly
