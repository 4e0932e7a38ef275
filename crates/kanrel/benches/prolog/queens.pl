% Every placing of ten queens, as in programs.rs.

answer(Rows) :- place([1, 2, 3, 4, 5, 6, 7, 8, 9, 10], [], Rows).

place([], Rows, Rows).
place([First|Others], Placed, Rows) :-
    take(Row, [First|Others], Free),
    safe(Placed, Row, 1),
    place(Free, [Row|Placed], Rows).

take(Item, [Item|Rest], Rest).
take(Item, [Head|Tail], [Head|Rest]) :- take(Item, Tail, Rest).

safe([], _, _).
safe([Other|Others], Row, Distance) :-
    Row =\= Other + Distance,
    Row =\= Other - Distance,
    Further is Distance + 1,
    safe(Others, Row, Further).
