;; Finite domains.

(define (range low high) (iota (max 0 (+ (- high low) 1)) low))
;; A `range` written in place is never spelt out, so it can be of any size.
(define-syntax infd
  (syntax-rules (range)
    ((_ term ... (range low high)) (infd term ... (list (cons low high))))
    ((_ term ... members) (let ((domain members)) (fresh () (domfd term domain) ...)))))
(define (=/=fd left right) (=/= left right))
(define (=fd left right) (== left right))
