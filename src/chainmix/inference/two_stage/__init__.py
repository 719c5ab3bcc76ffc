"""The method of Lee, Jedra, Proutière and Yun."""
