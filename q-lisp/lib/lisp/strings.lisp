;;; The less common functions on strings and characters.

(defun make-string (size &key (initial-element #\Nul) element-type)
  "Makes a string of copies of a character."
  (declare (ignore element-type))
  (%make-vector :characters size initial-element))

(defun %trim (characters string left right)
  (let* ((string (string string))
         (wanted (lambda (character) (not (find character characters))))
         (start (if left (or (position-if wanted string) (length string)) 0))
         (end (and right (1+ (or (position-if wanted string :from-end t) -1)))))
    (subseq string start (and end (max start end)))))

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
  (replace string (apply #'string-upcase string options)))

(defun nstring-downcase (string &rest options)
  "Like STRING-DOWNCASE, changing the string."
  (replace string (apply #'string-downcase string options)))

(defun nstring-capitalize (string &rest options)
  "Like STRING-CAPITALIZE, changing the string."
  (replace string (apply #'string-capitalize string options)))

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
