#lang racket
(require minikanren minikanren/numbers minikanren/matche racket/list rackunit)
(provide (all-defined-out))

(define (describe value)
  (match value
    [(list) 'empty]
    [`(add ,a ,(? number? b)) #:when (> b 0) (list a b)]
    [(cons _ (list* 'x more)) more]
    [(or 1 "one") 'one]
    [other `(other ,other)]))
(check-equal? (map describe '(() (add a 1) (add a 0) (1 x 2) "one" 2))
              '(empty (a 1) (other (add a 0)) (2) one (other 2)))

(check-equal? (for/list ([a (in-range 1 10 4)] [b '(x y z w)]) (cons a b)) '((1 . x) (5 . y) (9 . z)))
(check-equal? (for*/list ([a 2] [b '(x y)]) (list a b)) '((0 x) (0 y) (1 x) (1 y)))
(check-equal? (foldl cons '() (sort '(2 3 1) <)) '(3 2 1))

(struct pair-of (left right) #:transparent)
(check-equal? (pair-of-right (pair-of 1 2)) 2)
(check-equal? (run* (q) (== q (pair-of 1 2)) (== q (pair-of 1 2)) (=/= q (pair-of 1 3))) (list (pair-of 1 2)))

(define-record-type cell (make-cell value) cell? (value cell-value set-cell-value!))
(check-equal? (let ([c (make-cell 1)]) (set-cell-value! c 2) (cell-value c)) 2)

(define (number bits) (foldr (λ (bit rest) (+ bit (* 2 rest))) 0 bits))
(define (only answers) (map (λ (answer) (map number answer)) answers))
(module+ test
  (for* ([a 7] [b (in-range 1 5)])
    (let ([x (build-num a)] [y (build-num b)])
      (check-equal? (only (run* (sum product whole left) (pluso x y sum) (*o x y product) (/o x y whole left)))
                    `((,(+ a b) ,(* a b) ,(quotient a b) ,(remainder a b))))
      (check-equal? (pair? (run* (q) (<o x y))) (< a b))))
  (check-equal? (only (run* (q r) (logo (build-num 30) (build-num 3) q r))) '((3 3)))
  (check-equal? (map number (run 1 (q) (expo (build-num 2) (build-num 4) q))) '(16)))
