;; Scheme code among the goals. Every case here also holds in faster-miniKanren, but for the
;; one on vectors as terms, which that takes for variables.

(define (membero x items)
  (fresh (head tail) (== items (cons head tail)) (conde ((== x head)) ((membero x tail)))))

(define (from n q) (conde ((== q n)) ((from (+ n 1) q))))
(test "endlessly many variants" (list-tail (run 1500 (q) (from 0 q)) 1498) '(1498 1499))

(define (paths path q) (conde ((== q (length path))) ((paths (cons 'l path) q)) ((paths (cons 'r path) q))))
(test "a tree of variants" (run 7 (q) (paths '() q)) '(0 1 1 2 2 2 2))

(define (tagged tag q) (if (eq? tag 'a) (== q 1) (== q 2)))
(define (relay tag q) (fresh () (tagged tag q)))
(test "an argument that is looked at further down" (run* (a b) (relay 'a a) (relay 'b b)) '((1 2)))

(define (kind x q) (== q (cond ((var? x) 'variable) ((pair? x) 'pair) (else 'atom))))
(test "a bound variable is still a variable"
  (run* (a b c) (fresh (x) (== x '(1)) (kind x a) (kind (list x) b) (project (x) (kind x c))))
  '((variable pair pair)))
(define (same a b q) (== q (eq? a b)))
(test "variables keep their identity" (run* (p q) (fresh (x y) (== x y) (same x x p) (same x y q))) '((#t #f)))

(define (sumo items total)
  (conde ((== items '()) (== total 0))
         ((fresh (head tail rest)
            (== items (cons head tail)) (sumo tail rest)
            (project (head rest) (== total (+ head rest)))))))
(test "project in a recursion" (run* (q) (sumo (iota 200) q)) '(19900))
(define (scaled factor x q) (project (x) (== q (* factor x))))
(test "project uses an argument" (run* (q) (fresh (x) (membero x '(1 2)) (scaled 10 x q))) '(10 20))
(test "project keeps holes"
  (run* (q y) (fresh (x) (== x (list y 1)) (project (x) (== q (reverse x))) (== y 2)))
  '(((1 2) 2)))
(test "a hole is its variable"
  (run* (q) (fresh (x y) (== x (list y)) (project (x) (== q (eq? (car x) y)))))
  '(#t))
(test "project calls a procedure that looks"
  (run* (q) (fresh (x) (membero x '(a b)) (project (x) (relay x q))))
  '(1 2))

(define entered 0)
(define (noting) (set! entered (+ entered 1)) succeed)
(test "effects happen when a clause is entered"
  (let ((answers (run* (q) (membero q '(1 2 3)) (fresh () fail (noting))))) (list answers entered))
  '(() 3))
(test "the search sees what it assigns"
  (begin (set! entered 0) (run* (q) (fresh (x) (membero x '(a b c)) (fresh () (noting)) (fresh () (== q entered)))))
  '(1 2 3))

(define setting 'old)
(define (settingo q) (== q setting))
(test "an assignment between queries"
  (let ((before (run* (q) (settingo q)))) (set! setting 'new) (append before (run* (q) (settingo q))))
  '(old new))
(define table (vector 1))
(define (entryo q) (== q (vector-ref table 0)))
(test "a change between queries"
  (let ((before (run* (q) (entryo q)))) (vector-set! table 0 2) (append before (run* (q) (entryo q))))
  '(1 2))
(define (outer q) (fresh () (inner q)))
(define (inner q) (== q 1))
(test "before a definition is replaced" (run* (q) (outer q)) '(1))
(define (inner q) (== q 2))
(test "after it" (run* (q) (outer q)) '(2))

(test "a fault that is never reached" (run* (q) (conde ((== q 1)) (fail (fresh () (car q))))) '(1))
(define (spin) (spin))
(test "a loop that is never reached" (run* (q) (conde ((== q 1)) (fail (fresh () (== q (spin)))))) '(1))
(test "a long computation"
  (run* (q) (fresh () (== q (let loop ((n 0)) (if (< n 100000) (loop (+ n 1)) n)))))
  '(100000))

(define always (conde (succeed) (always)))
(test "a goal that holds itself" (run 3 (q) always) '(_.0 _.0 _.0))
(define (all . goals) (if (null? goals) succeed (fresh () (car goals) (apply all (cdr goals)))))
(test "a list of goals" (run* (a b) (apply all (map == (list a b) '(1 2)))) '((1 2)))
(test "a loop over variables"
  (run* (q) (fresh (a b) (let loop ((vars (list a b)) (n 1))
                           (if (null? vars) (== q (list a b)) (fresh () (== (car vars) n) (loop (cdr vars) (+ n 1)))))))
  '((1 2)))
(test "a vector of variables"
  (run* (a b) (let ((board (vector a b)))
                (let loop ((i 0)) (if (= i 2) succeed (fresh () (== (vector-ref board i) i) (loop (+ i 1)))))))
  '((0 1)))
(test "a procedure as a term"
  (run* (q) (fresh (r x) (== r (lambda (y) (== y (list x)))) (project (r) (r q)) (== x 1)))
  '((1)))
(test "vectors are atoms" (run* (q) (== q (vector 1)) (== q (vector 1)) (=/= q (vector 2))) '(#(1)))
(test "a query in a query"
  (run* (q) (fresh (x) (== x '(1 2)) (project (x) (== q (run* (y) (membero y x))))))
  '((1 2)))
(define (chain k q) (conde ((k q)) ((chain (lambda (x) (fresh (y) (== x (list y)) (k y))) q))))
(test "closures that grow" (run 3 (q) (chain (lambda (x) (== x 0)) q)) '(0 (0) ((0))))

(define (walko tree k q)
  (conde ((== tree 'leaf) (k 'z q))
         ((fresh (left right)
            (== tree (cons left right))
            (walko left (lambda (m q) (walko right (lambda (n q) (k (list m n) q)) q)) q)))))
(test "continuations"
  (run 4 (tree q) (walko tree == q))
  '((leaf z) ((leaf . leaf) (z z)) ((leaf leaf . leaf) (z (z z))) (((leaf . leaf) . leaf) ((z z) z))))
(define (count-downo n k)
  (conde ((== n '()) (k 0))
         ((fresh (m) (== n (list m)) (count-downo m (lambda (i) (project (i) (k (+ i 1)))))))))
(test "continuations that project" (run* (q) (count-downo '((((((())))))) (lambda (i) (== q i)))) '(6))
(define (numberedo n k) (conde ((k '())) ((numberedo (+ n 1) (lambda (l) (k (cons (* n n) l)))))))
(test "continuations that compute" (run 5 (q) (numberedo 0 (lambda (l) (== q l)))) '(() (0) (0 1) (0 1 4) (0 1 4 9)))
(define (open-nato self) (let ((again (lambda (n) ((self self) n))))
                           (lambda (n) (conde ((== n 'z)) ((fresh (m) (== n (list m)) (again m)))))))
(test "self-application" (run 3 (q) ((open-nato open-nato) q)) '(z (z) ((z))))

(define unset (list 'unset))
(define (defaulto value q) (if (eq? value unset) (== q 'default) (== q value)))
(test "a sentinel keeps its identity" (run* (a b) (defaulto unset a) (defaulto (list 'unset) b)) '((default (unset))))
(define (tallyo q)
  (let ((count (vector 0)))
    (fresh () (begin (vector-set! count 0 (+ 1 (vector-ref count 0))) (== q (vector-ref count 0))))))
(test "each call makes its own vector" (run* (a b) (tallyo a) (tallyo b)) '((1 1)))
