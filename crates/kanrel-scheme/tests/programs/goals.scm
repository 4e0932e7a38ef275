(defrel (membero x items)
  (fresh (head tail) (== items (cons head tail)) (conde ((== x head)) ((membero x tail)))))
(define (sorted numbers) (list-sort < numbers))

(defrel (lengtho items n)
  (freezeo items
    (conde ((== items '()) (== n 'z))
           ((fresh (head tail m) (== items (cons head tail)) (== n `(s ,m)) (lengtho tail m))))))
(test "freezeo tames a generator" (run* (q) (fresh (l) (lengtho l q) (== l '(a b)))) '((s (s z))))
(test "a goal that never woke still runs" (run* (q) (fresh (x) (freezeo x fail))) '())
(test "freezeo survives aliasing"
  (run* (q) (fresh (x y) (freezeo x (project (x) (== q (+ x 1)))) (== x y) (== y 1)))
  '(2))
(test "freeze-groundo"
  (run* (q) (fresh (x y) (freeze-groundo (list x y) (project (x y) (== q (+ x y)))) (== x 1) (== y 2)))
  '(3))
(test "freeze-anyo"
  (run* (q) (fresh (x y) (freeze-anyo (x y) (project (x y) (== q (map var? (list x y))))) (== y 1) (project () (== x 1))))
  '((#t #f)))

(test "noto waits" (sorted (run* (q) (noto (membero q '(1 3))) (membero q '(1 2 3 4)))) '(2 4))
(test "noto's own variables need no value" (run* (q) (noto (fresh (x) (== q (list x)))) (membero q '((1) 2))) '(2))
(test "nafo does not wait" (run* (q) (nafo (membero q '(1 3))) (membero q '(1 2))) '())
(test "nafo" (run* (q) (membero q '(1 2)) (nafo (== q 1))) '(2))

(defrel (firsto x items) (scope (membero x items) cut))
(test "cut" (run* (q) (firsto q '(1 2 3))) '(1))
(test "callers cannot tell" (sorted (run* (q) (conde ((firsto q '(1 2))) ((== q 3))))) '(1 3))
(test "cut drops later clauses" (run* (q) (scope (conde ((== q 1)) ((== q 2) cut) ((== q 3))))) '(1 2))

(test "ifo keeps the first answer" (run* (q) (ifo (membero q '(1 2)) succeed (== q 3))) '(1))
(test "ifo otherwise" (run* (q) (ifo fail (== q 1) (== q 3))) '(3))
(test "findallo" (run* (q x) (findallo (list x) (membero x '(1 2)) q)) '((((1) (2)) _.0)))
(test "groundo" (run* (q) (fresh (x) (membero q `((,x) (1))) (groundo q))) '((1)))
