% The puzzles of examples/puzzles.rs, as library(clpfd) would have them written.

:- use_module(library(clpfd)).

money(Digits) :-
    Digits = [S, E, N, D, M, O, R, Y],
    Digits ins 0..9, all_different(Digits), S #\= 0, M #\= 0,
    1000*S + 100*E + 10*N + D + 1000*M + 100*O + 10*R + E
        #= 10000*M + 1000*O + 100*N + 10*E + Y,
    labeling([ff], Digits).

queens(Count, Rows) :-
    length(Rows, Count), Rows ins 1..Count, peaceful(Rows),
    labeling([ff], Rows).

peaceful([]).
peaceful([Row|Others]) :- attacks_none(Others, Row, 1), peaceful(Others).

attacks_none([], _, _).
attacks_none([Other|Rest], Row, Distance) :-
    Row #\= Other, abs(Row - Other) #\= Distance,
    Further is Distance + 1,
    attacks_none(Rest, Row, Further).

sudoku(Distinct, Grid) :-
    Grid ins 1..9,
    numlist(0, 8, Nine),
    maplist(houses(Distinct, Grid, Nine), Nine),
    labeling([ff], Grid).

houses(Distinct, Grid, Nine, N) :-
    maplist(cells(Grid, N), Nine, Row, Column, Box),
    maplist(Distinct, [Row, Column, Box]).

cells(Grid, N, K, InRow, InColumn, InBox) :-
    R is 9*N + K, C is 9*K + N, B is 27*(N // 3) + 3*(N mod 3) + 9*(K // 3) + K mod 3,
    nth0(R, Grid, InRow), nth0(C, Grid, InColumn), nth0(B, Grid, InBox).

measure(Runs, Repeats, Answer, Goal) :-
    findall(Answer, Goal, Answers),
    ignore(catch((read_file_to_string('/proc/self/status', Status, []), write(Status)), _, true)),
    forall(member(Found, Answers), format("answer ~w~n", [Found])),
    forall(between(1, Runs, _),
           ( statistics(cputime, Start),
             forall(between(1, Repeats, _), findall(Answer, Goal, _)),
             statistics(cputime, End),
             Time is End - Start,
             format("time ~9f~n", [Time]) )).
