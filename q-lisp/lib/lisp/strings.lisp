;;; The less common functions on strings and characters.

(defun make-string (size &key (initial-element nil has-element) (element-type 'character))
  "Makes a string of copies of a character."
  (let ((storage (%storage-for element-type)))
    (unless (member storage '(:characters :nothing))
      (error "~s is not a type of characters" element-type))
    (if has-element (%make-vector storage size initial-element) (%make-vector storage size))))

(defun %trim (characters string left right)
  (let* ((string (string string)) (start 0) (end (length string)))
    (do () ((not (and left (< start end) (find (char string start) characters))))
      (incf start))
    (do () ((not (and right (< start end) (find (char string (1- end)) characters))))
      (decf end))
    (subseq string start end)))

(defun string-trim (characters string)
  "Copies a string without any of the characters at either end."
  (%trim characters string t t))

(defun string-left-trim (characters string)
  "Copies a string without any of the characters at its start."
  (%trim characters string t nil))

(defun string-right-trim (characters string)
  "Copies a string without any of the characters at its end."
  (%trim characters string nil t))

(defun nstring-upcase (string &rest options)
  "Like STRING-UPCASE, changing the string."
  (replace (%checked-sequence string 'string) (apply #'string-upcase string options)))

(defun nstring-downcase (string &rest options)
  "Like STRING-DOWNCASE, changing the string."
  (replace (%checked-sequence string 'string) (apply #'string-downcase string options)))

(defun nstring-capitalize (string &rest options)
  "Like STRING-CAPITALIZE, changing the string."
  (replace (%checked-sequence string 'string) (apply #'string-capitalize string options)))

(defun character (designator)
  "Gives the only character of a string designator."
  (let ((string (string designator)))
    (if (= (length string) 1)
        (char string 0)
        (error 'type-error :datum designator :expected-type '(or character (string 1))))))

(defun char/= (character &rest others)
  "Tells whether no two of the characters are the same."
  (apply #'/= (char-code character) (mapcar #'char-code others)))

(defun char-not-equal (character &rest others)
  "Like CHAR/=, ignoring case."
  (apply #'char/= (char-downcase character) (mapcar #'char-downcase others)))
