"""Maximum empirical likelihood on the characteristic function (Kunitomo and Owada 2005)."""
