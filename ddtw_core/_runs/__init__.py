"""The runs layout: the sparse table DS of Nishi, Nakashima, Inenaga, Bannai and Takeda."""
