;;; Making, adjusting and describing arrays, and the operations on arrays of bits.

(defun %storage-for (type)
  "Gives the keyword for the narrowest sort of array that holds a type."
  (case type
    ((t fixnum single-float double-float) :general)
    ((character base-char standard-char) :characters)
    (bit :bits)
    (t (if (and (consp type) (eq (car type) 'unsigned-byte) (typep (cadr type) 'fixnum))
           (cond ((> (cadr type) 8) :general) ((> (cadr type) 1) :bytes) (t :bits))
           (dolist (storage '(:nothing :bits :bytes :characters) :general)
             (when (subtypep type (%element-type storage)) (return storage)))))))

(defun %element-type (storage)
  (case storage (:characters 'character) (:bits 'bit) (:bytes '(unsigned-byte 8)) (:nothing nil) (t t)))

(defun upgraded-array-element-type (type &optional environment)
  "Gives the element type of the arrays that are made to hold a type."
  (declare (ignore environment))
  (%element-type (%storage-for type)))

(defun array-element-type (array)
  "Gives the type of the elements that an array can hold."
  (%element-type (%storage array)))

(defun make-array (dimensions &key (element-type t) (initial-element nil has-element)
                                (initial-contents nil has-contents)
                                adjustable fill-pointer displaced-to displaced-index-offset)
  "Makes an array. Without an initial element or contents, it holds zeros."
  (let ((storage (%storage-for element-type))
        (dimensions (if (listp dimensions) dimensions (list dimensions)))
        (size 1))
    (dolist (dimension dimensions)
      (unless (and (integerp dimension) (< -1 dimension array-dimension-limit))
        (%refuse-size dimension "the dimension ~d is too large for an array"))
      (setq size (* size dimension)))
    (unless (< size array-total-size-limit)
      (%refuse-size size "an array of ~d elements is too large"))
    (when (or (and has-element has-contents) (if displaced-to (or has-element has-contents) displaced-index-offset))
      (error "an array takes one of :INITIAL-ELEMENT, :INITIAL-CONTENTS and :DISPLACED-TO with its offset"))
    (let ((data (cond (displaced-to (%checked-storage displaced-to storage))
                      (has-element (%make-vector storage size initial-element))
                      (has-contents (apply #'%join storage (%rows initial-contents dimensions)))
                      (t (%blank-vector storage size element-type))))
          (is-vector (and dimensions (null (cdr dimensions)))))
      (when (and fill-pointer (not is-vector))
        (error "only a vector can have a fill pointer"))
      (if (or adjustable fill-pointer displaced-to (not is-vector))
          (%make-header data (and displaced-to (or displaced-index-offset 0)) dimensions
                        (if (eq fill-pointer t) size fill-pointer) adjustable)
          data))))

(defun %refuse-size (size control)
  (let ((type `(integer 0 (,array-dimension-limit))))
    (if (and (integerp size) (plusp size))
        (%simple-error 'type-error (list :datum size :expected-type type) control size)
        (%type-error size type))))

(defun %blank-vector (storage size type)
  "Makes a simple vector of zeros, which are of the type if that is one of floats or complex floats."
  (if (member (if (and (consp type) (eq (car type) 'complex)) (cadr type) type)
              '(float short-float single-float double-float long-float))
      (%make-vector storage size (coerce 0 type))
      (%make-vector storage size)))

(defun %checked-storage (array storage)
  (if (eq (%storage array) storage) array (%type-error array `(array ,(%element-type storage)))))

(defun %rows (contents dimensions)
  "Gives a list of the innermost sequences of some nested ones, which must have the dimensions."
  (cond ((null dimensions) (list (list contents)))
        ((/= (length contents) (car dimensions))
         (error "~d initial elements do not fit a dimension of size ~d" (length contents) (car dimensions)))
        ((cdr dimensions) (mapcan (lambda (row) (%rows row (cdr dimensions))) (%as-list contents)))
        (t (list contents))))

(defun adjust-array (array dimensions &rest options
                     &key (element-type (array-element-type array)) initial-element
                       (initial-contents nil has-contents) fill-pointer displaced-to displaced-index-offset)
  "Gives an array other dimensions or contents. A simple array stays as it is, and the result is new."
  (declare (ignore initial-element initial-contents displaced-index-offset))
  (%checked-storage array (%storage-for element-type))
  (when (and fill-pointer (not (array-has-fill-pointer-p array)))
    (%type-error array '(and vector (satisfies array-has-fill-pointer-p))))
  (let ((new (apply #'make-array dimensions
                    :element-type element-type
                    :fill-pointer (or fill-pointer (and (array-has-fill-pointer-p array) (fill-pointer array)))
                    :adjustable (adjustable-array-p array)
                    options)))
    (unless (= (array-rank new) (array-rank array))
      (error "an array of rank ~d cannot take the dimensions ~s" (array-rank array) dimensions))
    (unless (or has-contents displaced-to (eq (%storage array) :nothing))
      (%copy-overlap array (array-dimensions array) 0 new (array-dimensions new) 0))
    (if (adjustable-array-p array) (%reshape array new) new)))

(defun %copy-overlap (source source-dimensions from target target-dimensions to)
  "Copies the elements whose subscripts both arrays have. FROM and TO are the indices of the subscripts so far."
  (if source-dimensions
      (dotimes (index (min (car source-dimensions) (car target-dimensions)))
        (%copy-overlap source (cdr source-dimensions) (+ (* from (car source-dimensions)) index)
                       target (cdr target-dimensions) (+ (* to (car target-dimensions)) index)))
      (setf (row-major-aref target to) (row-major-aref source from))))

(defun array-in-bounds-p (array &rest subscripts)
  "Tells whether an array has an element with some subscripts."
  (unless (= (length subscripts) (array-rank array))
    (%syntax-error "the array takes ~d subscript~:p, but got ~d" (array-rank array) (length subscripts)))
  (every (lambda (subscript size) (< -1 subscript size)) subscripts (array-dimensions array)))

(defun %combine-bits (operation a b target)
  "Stores the result in TARGET: an array of bits, T for A, or NIL for a new one."
  (let* ((dimensions (array-dimensions (%checked-storage a :bits)))
         (result (case target ((t) a) ((nil) (make-array dimensions :element-type 'bit)) (t target))))
    (dolist (array (list b result))
      (unless (equal (array-dimensions (%checked-storage array :bits)) dimensions)
        (%type-error array `(array bit ,dimensions))))
    (dotimes (index (array-total-size a) result)
      (setf (row-major-aref result index)
            (logand 1 (boole operation (row-major-aref a index) (row-major-aref b index)))))))

(defun bit-not (a &optional to) "Does LOGNOT on each bit." (%combine-bits boole-c1 a a to))
(defun bit-and (a b &optional to) "Does LOGAND on each bit." (%combine-bits boole-and a b to))
(defun bit-ior (a b &optional to) "Does LOGIOR on each bit." (%combine-bits boole-ior a b to))
(defun bit-xor (a b &optional to) "Does LOGXOR on each bit." (%combine-bits boole-xor a b to))
(defun bit-eqv (a b &optional to) "Does LOGEQV on each bit." (%combine-bits boole-eqv a b to))
(defun bit-nand (a b &optional to) "Does LOGNAND on each bit." (%combine-bits boole-nand a b to))
(defun bit-nor (a b &optional to) "Does LOGNOR on each bit." (%combine-bits boole-nor a b to))
(defun bit-andc1 (a b &optional to) "Does LOGANDC1 on each bit." (%combine-bits boole-andc1 a b to))
(defun bit-andc2 (a b &optional to) "Does LOGANDC2 on each bit." (%combine-bits boole-andc2 a b to))
(defun bit-orc1 (a b &optional to) "Does LOGORC1 on each bit." (%combine-bits boole-orc1 a b to))
(defun bit-orc2 (a b &optional to) "Does LOGORC2 on each bit." (%combine-bits boole-orc2 a b to))
