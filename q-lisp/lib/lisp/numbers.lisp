;;; The numeric functions that others define.

(defun signum (number)
  "Gives a number of the same kind and direction whose magnitude is one, or else zero."
  (if (zerop number) number (/ number (abs number))))

(defun cis (angle)
  "Gives the complex number of magnitude one with an angle."
  (complex (cos angle) (sin angle)))

(defun %float-quotient (function number divisor)
  (multiple-value-bind (quotient remainder) (funcall function number divisor)
    (let ((whole (float quotient (float remainder))))
      (values (if (and (eql quotient 0) (floatp remainder))
                  (* whole (float-sign (float (signum number))) (signum divisor))
                  whole)
              remainder))))

(defun ffloor (number &optional (divisor 1))
  "Like FLOOR, with a float as the quotient."
  (%float-quotient #'floor number divisor))

(defun fceiling (number &optional (divisor 1))
  "Like CEILING, with a float as the quotient."
  (%float-quotient #'ceiling number divisor))

(defun ftruncate (number &optional (divisor 1))
  "Like TRUNCATE, with a float as the quotient."
  (%float-quotient #'truncate number divisor))

(defun fround (number &optional (divisor 1))
  "Like ROUND, with a float as the quotient."
  (%float-quotient #'round number divisor))

(defun float-digits (float)
  "Gives the number of bits in the significand of a float's format."
  (etypecase float (single-float 24) (double-float 53)))

(defun float-precision (float)
  "Gives the number of significant bits in a float."
  (integer-length (integer-decode-float float)))

(defun float-radix (float)
  "Gives the base of a float's exponent."
  (etypecase float (float 2)))

(defun float-sign (float &optional (magnitude (float 1 float)))
  "Gives a float with the sign of the first and the magnitude of the second."
  (unless (floatp magnitude)
    (%type-error magnitude 'float))
  (* (nth-value 2 (integer-decode-float float)) (abs magnitude)))

(defun decode-float (float)
  "Gives the significand of a float, from a half up to one, its exponent and its sign."
  (multiple-value-bind (significand exponent sign) (integer-decode-float float)
    (let ((size (integer-length significand)))
      (values (scale-float (float significand float) (- size))
              (if (zerop significand) 0 (+ exponent size))
              (float sign float)))))

;;; The builtin would have to look the variable up by its name.
(define-compiler-macro random (limit)
  `(random ,limit *random-state*))
