"""Turns the labels of any format into a graph: numbers them, and settles what each stands for."""
