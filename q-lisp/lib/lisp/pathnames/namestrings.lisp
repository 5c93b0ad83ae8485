;;; Pathnames as text, in the syntax of Unix.

(defun %split-at (separator string)
  "The parts of a string between the occurrences of a character."
  (let ((parts '()) (start 0))
    (dotimes (index (length string) (nreverse (cons (subseq string start) parts)))
      (when (char= (char string index) separator)
        (push (subseq string start index) parts)
        (setq start (1+ index))))))

(defun %parse-word (word)
  (if (string= word "*") :wild word))

(defun %parse-level (word)
  (cond ((string= word "**") :wild-inferiors)
        ((string= word "..") :up)
        (t (%parse-word word))))

(defun %parse-physical (string)
  (let* ((parts (%split-at #\/ string))
         (file (car (last parts)))
         (is-level (or (string= file ".") (string= file "..")))
         (levels '())
         (dot nil))
    (dolist (part (if is-level parts (butlast parts)))
      (when (string/= part "") (push (%parse-level part) levels)))
    (dotimes (index (length file))
      (when (and (> index 0) (char= (char file index) #\.)) (setq dot index)))
    (%physical-pathname nil
                        (cond ((and (cdr parts) (string= (car parts) "")) (cons :absolute (nreverse levels)))
                              (levels (cons :relative (nreverse levels))))
                        (and (not is-level) (string/= file "") (%parse-word (subseq file 0 dot)))
                        (and (not is-level) dot (%parse-word (subseq file (1+ dot))))
                        nil)))

(defun %parse-pathname (string defaults)
  (let ((host (%host-for string defaults)))
    (if host
        (or (%parse-logical string host) (%not-logical string))
        (%parse-physical string))))

(defun %host-for (string defaults)
  "The logical host that a namestring names, or else that of the defaults if it can be of that."
  (and %*logical-hosts*
       (or (%named-host string)
           (and (%logical-pathname-p defaults)
                (not (find #\/ string))
                (%pathname-host defaults)))))

(defun parse-namestring (thing &optional host (defaults *default-pathname-defaults*)
                         &key (start 0) end junk-allowed)
  "The pathname that part of a string names, and the index at which parsing stopped."
  (let* ((host (and host (%checked-host host)))
         (text (and (stringp thing) (subseq thing start end)))
         (syntax (cond ((null text) nil)
                       ((stringp host) (or (%named-host text) host))
                       (t (%host-for text (and (not host) (pathname defaults)))))))
    (when (and syntax junk-allowed)
      (setq text (subseq text 0 (position-if-not #'%logical-syntax-p text))))
    (let ((pathname (cond ((null text) (pathname thing))
                          ((null syntax) (%parse-physical text))
                          ((%parse-logical text syntax))
                          (junk-allowed (return-from parse-namestring (values nil start)))
                          (t (%not-logical text)))))
      (when (and host (not (equal host (%pathname-host pathname))))
        (error "the host of ~s is not ~s" thing host))
      (values pathname (+ start (length text))))))

(defun %write-word (word stream)
  (write-string (case word
                  (:wild "*")
                  (:wild-inferiors "**")
                  ((:up :back) "..")
                  ((nil :unspecific) "")
                  (t word))
                stream))

(defun %write-directory (pathname stream)
  (let ((directory (%pathname-directory pathname)) (is-logical (%logical-pathname-p pathname)))
    (when (eq (car directory) (if is-logical :relative :absolute))
      (write-char (if is-logical #\; #\/) stream))
    (dolist (level (cdr directory))
      (%write-word level stream)
      (write-char (if is-logical #\; #\/) stream))))

(defun %write-file (pathname stream)
  (let ((type (%pathname-type pathname)) (version (%pathname-version pathname)))
    (%write-word (%pathname-name pathname) stream)
    (when (and type (not (eq type :unspecific)))
      (write-char #\. stream)
      (%write-word type stream)
      (when (and version (%logical-pathname-p pathname))
        (write-char #\. stream)
        (if (eq version :wild) (write-char #\* stream) (format stream "~:@(~d~)" version))))))

(defun namestring (pathname)
  "The text that names a pathname."
  (let ((pathname (pathname pathname)) (stream (make-string-output-stream)))
    (when (%logical-pathname-p pathname)
      (write-string (%pathname-host pathname) stream)
      (write-char #\: stream))
    (%write-directory pathname stream)
    (%write-file pathname stream)
    (get-output-stream-string stream)))

(defun file-namestring (pathname)
  "The text of a pathname's name, type and version."
  (with-output-to-string (stream) (%write-file (pathname pathname) stream)))

(defun directory-namestring (pathname)
  "The text of a pathname's directory."
  (with-output-to-string (stream) (%write-directory (pathname pathname) stream)))

(defun host-namestring (pathname)
  "The name of a pathname's host, which is empty unless it is logical."
  (let ((host (pathname-host pathname)))
    (if (stringp host) host "")))

(defun enough-namestring (pathname &optional (defaults *default-pathname-defaults*))
  "The shortest text that names a pathname when it is merged with the defaults."
  (let* ((pathname (pathname pathname))
         (defaults (pathname defaults))
         (directory (%pathname-directory pathname))
         (base (%pathname-directory defaults))
         (shared (mismatch base directory :test #'equal))
         (type (%pathname-type pathname)))
    (if (or (%logical-pathname-p pathname) (%logical-pathname-p defaults))
        (namestring pathname)
        (namestring
         (%physical-pathname nil
                             (cond ((not (eq (car base) :absolute)) directory)
                                   ((null shared) nil)
                                   ((= shared (length base)) (cons :relative (nthcdr shared directory)))
                                   (t directory))
                             (%pathname-name pathname)
                             (and (not (equal type (%pathname-type defaults))) type)
                             nil)))))

(defun %native-pathname (path)
  "The pathname for the system's name of a file, in which nothing is a wildcard."
  (%parse-physical (%escape-wildcards path)))
