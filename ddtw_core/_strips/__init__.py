"""The strips layout: D at the borders of strips of columns, in the rows that can matter."""
