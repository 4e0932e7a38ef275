;; The customary test forms, and the simplest of RackUnit's.

(define-syntax test
  (syntax-rules ()
    ((_ title expression expected) (%test title 'expression (lambda () expression) (lambda () expected)))))
(define-syntax test-check
  (syntax-rules ()
    ((_ title expression expected) (test title expression expected))))
(define-syntax test-equal?
  (syntax-rules ()
    ((_ title expression expected) (test title expression expected))))
(define-syntax check-equal?
  (syntax-rules ()
    ((_ expression expected) (test 'check-equal? expression expected))
    ((_ expression expected title) (test title expression expected))))
(define-syntax check-true
  (syntax-rules ()
    ((_ expression title ...) (check-equal? expression #t title ...))))
(define-syntax check-false
  (syntax-rules ()
    ((_ expression title ...) (check-equal? expression #f title ...))))
(define-syntax test-case
  (syntax-rules ()
    ((_ title body ...) (let () body ...))))
(define test-failed #f)
