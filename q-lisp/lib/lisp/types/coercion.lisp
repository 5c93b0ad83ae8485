;;; Converting between types.

(defun coerce (object type)
  "Converts an object to a type of sequences, floats, complex numbers, characters or functions."
  (cond ((typep object type) object)
        ((and (eq type 'double-float) (realp object)) (float object 1d0))
        ((and (member type '(float single-float)) (realp object)) (float object 1f0))
        ((and (typep object 'sequence) (%sequence-sort type nil)) (%concatenate type object))
        (t (%convert object type))))

(defun %convert (object type)
  (let ((result (cond ((subtypep type nil) object)
                      ((subtypep type 'function)
                       (cond ((and (consp object) (eq (car object) 'lambda)) (eval `(function ,object)))
                             ((symbolp object) (%function object))
                             ((consp object) (fdefinition object))))
                      ((subtypep type 'character) (character object))
                      ((not (numberp object)) object)
                      ((subtypep type 'complex) (return-from %convert (%convert-to-complex object type)))
                      ((not (realp object)) object)
                      ((subtypep type 'double-float) (float object 1d0))
                      ((subtypep type 'single-float) (float object 1f0))
                      ((subtypep type 'float) (float object))
                      (t object))))
    (if (typep result type) result (%type-error object type))))

(defun %convert-to-complex (number type)
  (let ((part (find-if (lambda (part) (subtypep type `(complex ,part))) '(single-float double-float float real))))
    (complex (coerce (realpart number) part) (coerce (imagpart number) part))))
