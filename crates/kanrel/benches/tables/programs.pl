:- table left/2, right/2, double/2, cousins/2, wins/1.

left(A, B) :- left(A, M), edge(M, B).
left(A, B) :- edge(A, B).

right(A, B) :- edge(A, M), right(M, B).
right(A, B) :- edge(A, B).

double(A, B) :- double(A, M), double(M, B).
double(A, B) :- edge(A, B).

cousins(A, A) :- edge(A, _).
cousins(A, B) :- edge(P, A), cousins(P, Q), edge(Q, B).

wins(A) :- edge(A, B), tnot(wins(B)).

% The same grammar over a list of tokens, and over their positions.
:- table sum/2, product/2, sum_at/2, product_at/2.

sum(A, B) :- sum(A, M), M = [+|N], product(N, B).
sum(A, B) :- product(A, B).
product(A, B) :- product(A, M), M = [*|N], factor(N, B).
product(A, B) :- factor(A, B).
factor([n|B], B).
factor(['('|A], B) :- sum(A, M), M = [')'|B].

sum_at(A, B) :- sum_at(A, M), token(M, +, N), product_at(N, B).
sum_at(A, B) :- product_at(A, B).
product_at(A, B) :- product_at(A, M), token(M, *, N), factor_at(N, B).
product_at(A, B) :- factor_at(A, B).
factor_at(A, B) :- token(A, n, B).
factor_at(A, B) :- token(A, '(', M), sum_at(M, N), token(N, ')', B).

% Prints what the other side does: the number of answers, and a sum over them.
main :-
    set_prolog_flag(table_space, 8000000000),
    findall(A-B, query(A, B), Answers),
    length(Answers, Count),
    foldl([A-B, Before, After]>>(After is Before + 31 * A + B), Answers, 0, Sum),
    format("answer ~d ~d~n", [Count, Sum]),
    catch((read_file_to_string('/proc/self/status', Status, []), write(Status)), _, true),
    runs(Runs),
    forall(between(1, Runs, _), timed_run).

timed_run :-
    abolish_all_tables,
    statistics(process_cputime, Start),
    findall(A-B, query(A, B), _),
    statistics(process_cputime, End),
    Seconds is End - Start,
    format("time ~9f~n", [Seconds]).
