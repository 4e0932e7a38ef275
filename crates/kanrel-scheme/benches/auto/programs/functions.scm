;; Inputs for the relations of the tests, which are written as their functions would be.

(define (balanced nodes)
  (if (< nodes 3)
      '(num a)
      (let ((left (quotient (- nodes 1) 2)))
        `(bin add ,(balanced left) ,(balanced (- nodes 1 left))))))

(define (leaning-left nodes)
  (if (< nodes 3) '(num a) `(bin add ,(leaning-left (- nodes 2)) (num ,nodes))))

(define (leaning-right nodes)
  (if (< nodes 3) '(num a) `(bin add (num ,nodes) ,(leaning-right (- nodes 2)))))

;; Of no regular shape, and with few equal parts.
(define (irregular nodes seed)
  (let ((next (modulo (+ (* seed 1103515245) 12345) 2147483648)))
    (cond ((= nodes 1) `(num ,(modulo next 97)))
          ((or (= nodes 2) (= 0 (modulo next 7))) `(neg ,(irregular (- nodes 1) next)))
          (else (let ((left (+ 1 (modulo (quotient next 256) (- nodes 2)))))
                  `(bin add ,(irregular left next) ,(irregular (- nodes 1 left) (+ next 1))))))))

(define (code-of e)
  (case (car e)
    ((num) `((push ,(cadr e))))
    ((neg) `(,@(code-of (cadr e)) negate))
    (else `(,@(code-of (caddr e)) ,@(code-of (cadddr e)) (apply ,(cadr e))))))

(define (text-of e)
  (case (car e)
    ((num) `((n ,(cadr e))))
    ((neg) `(minus ,@(text-of (cadr e))))
    (else `(open ,@(text-of (caddr e)) (op ,(cadr e)) ,@(text-of (cadddr e)) close))))
