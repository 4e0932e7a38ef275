% Naive reverse, as in programs.rs.

answer(Reversed) :- findall(N, between(1, 1000, N), List), naive_reverse(List, Reversed).

naive_reverse([], []).
naive_reverse([Head|Tail], Reversed) :- naive_reverse(Tail, Front), join(Front, [Head], Reversed).

join([], Back, Back).
join([Head|Tail], Back, [Head|Rest]) :- join(Tail, Back, Rest).
