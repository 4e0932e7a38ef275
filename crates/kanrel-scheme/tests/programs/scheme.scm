;; Every case here also holds in Chez Scheme.

(test "let family"
  (let ((a 1) (b 2)) (let ((a b) (b a)) (let* ((c (+ a b)) (c (* c c))) (list a b c))))
  '(2 1 9))
(test "letrec"
  (letrec ((ev? (lambda (n) (or (zero? n) (od? (- n 1))))) (od? (lambda (n) (and (> n 0) (ev? (- n 1))))))
    (list (ev? 10) (od? 10)))
  '(#t #f))
(test "tail calls" (let loop ((n 0)) (cond ((< n 30000) (apply loop (list (+ n 1)))) (else n))) 30000)
(test "deep recursion" (let sum ((n 20000)) (if (= n 0) 0 (+ n (sum (- n 1))))) 200010000)
(test "do" (do ((i 0 (+ i 1)) (seen '() (cons i seen))) ((= i 3) seen)) '(2 1 0))
(test "cond and case"
  (list (cond ((assv 2 '((1 . a) (2 . b))) => cdr) (else 'no)) (case 'y ((x y) 1) (else 2)) (cond (#f) (3)))
  '(b 1 3))
(define (counter) (let ((n 0)) (lambda () (set! n (+ n 1)) n)))
(test "set!" (let ((a (counter)) (b (counter))) (a) (a) (list (a) (b))) '(3 1))
(test "quasiquotation"
  (let ((x 1) (xs '(2 3))) `(,x ,@xs `(,(a ,x)) . ,x))
  '(1 2 3 `(,(a 1)) . 1))
(test "rest parameters" ((lambda (a . rest) (list a rest)) 1 2 3) '(1 (2 3)))
(test "case-lambda" (let ((f (case-lambda ((a) 'one) ((a . b) b)))) (list (f 1) (f 1 2))) '(one (2)))
(test "values"
  (let ((a 0))
    (let-values (((a b) (values 1 2)) ((c) (values a))) (call-with-values (lambda () (values a b c)) list)))
  '(1 2 0))
(define-values (one two) (values 1 2))
(test "define-values" (list one two) '(1 2))
(test "escape"
  (let* ((log '())
         (value (call/cc (lambda (return)
                           (dynamic-wind (lambda () #f) (lambda () (return 1) 2) (lambda () (set! log '(left))))))))
    (cons value log))
  '(1 left))
(test "parameters" (let ((p (make-parameter 1))) (list (parameterize ((p 2)) (p)) (p))) '(2 1))
(test "promises" (let* ((next (counter)) (p (delay (next)))) (force p) (force p)) 1)
(test "eval" (eval '((lambda (x) (cons x one)) 'a)) '(a . 1))

(define-syntax swap! (syntax-rules () ((_ a b) (let ((tmp a)) (set! a b) (set! b tmp)))))
(test "a macro captures nothing" (let ((tmp 1) (other 2)) (swap! tmp other) (list tmp other)) '(2 1))
(test "nothing captures a macro's names" (let ((if list) (value 5)) (or #f value)) 5)
(test "a shadowed keyword is no keyword" (let ((else #f)) (cond (else 1) (#t 2))) 2)
(define-syntax columns (syntax-rules () ((_ (a b ...) ... last) '((a ...) (b ... ...) last))))
(test "ellipses" (columns (1 2 3) (4 5) end) '((1 4) (2 3 5) end))
(define-syntax define-lister
  (syntax-rules () ((_ name) (define-syntax name (syntax-rules () ((_ x (... ...)) (list x (... ...))))))))
(define-lister lister)
(test "a macro that defines one" (lister 1 2) '(1 2))

(test "big integers"
  (list (expt 2 100) (* 4611686018427387904 4) (- -9223372036854775808 1) (quotient (expt 10 30) (expt 10 28)))
  '(1267650600228229401496703205376 18446744073709551616 -9223372036854775809 100))
(test "division"
  (list (/ 6 4) (/ 6 3) (modulo -7 2) (modulo 7 -2) (remainder -7 2) (div -7 2) (/ 1.0 4) (expt 2 -2))
  '(3/2 2 1 -1 -1 -4 0.25 1/4))
(test "rounding" (list (round 5/2) (round -7/2) (floor -1/2) (exact (round 2.5)) (sqrt 16) (max 1 2.0)) '(2 -4 -1 2 4 2.0))
(test "strings"
  (list (string-append "a" (symbol->string 'b) (number->string 12)) (substring "héllo" 1 3)
        (string->number "1e2") (string->list "ab") (string<? "a" "b" "c") (format "~a~s" "a" "b"))
  '("ab12" "él" 100.0 (#\a #\b) #t "a\"b\""))
(test "lists"
  (list (map + '(1 2) '(3 4)) (fold-left - 0 '(1 2)) (fold-right cons* 'z '(1 2) '(a b)) (append '(1) '(2) 3)
        (list-sort < '(3 1 2)) (filter odd? '(1 2 3)) (assoc "b" '(("a") ("b"))) (list-tail '(1 2 3) 2)
        (andmap values '(1 2)) (ormap even? '(1 3)) (remove 1 '(1 2 1)) (last-pair '(1 2)))
  '((4 6) -3 (1 a 2 b . z) (1 2 . 3) (1 2 3) (1 3) ("b") (3) 2 #f (2) (2)))
(test "vectors" (let ((v (make-vector 2 0))) (vector-set! v 1 'a) (vector-map list v)) '#((0) (a)))
(test "hash tables"
  (let ((table (make-hashtable equal-hash equal?)))
    (for-each (lambda (n) (hashtable-update! table (list (modulo n 40)) add1 0)) (iota 100))
    (hashtable-delete! table '(1))
    (list (hashtable-size table) (hashtable-ref table '(0) #f) (hashtable-ref table '(1) #f)))
  '(39 3 #f))
(define-record-type point (fields x (mutable y)))
(test "records"
  (let ((p (make-point 1 2))) (point-y-set! p 3) (list (point? p) (point? 1) (point-x p) (point-y p) (equal? p (make-point 1 3))))
  '(#t #f 1 3 #f))
