;;; The parts of composite streams.

(defun %parts-of (stream class)
  (if (and (streamp stream) (eq (%stream-class stream) class))
      (%stream-parts stream)
      (%type-error stream class)))

(defun synonym-stream-symbol (stream)
  "The variable whose value a synonym stream stands for."
  (car (%parts-of stream 'synonym-stream)))

(defun two-way-stream-input-stream (stream)
  "The stream that a two-way stream reads."
  (car (%parts-of stream 'two-way-stream)))

(defun two-way-stream-output-stream (stream)
  "The stream that a two-way stream writes to."
  (cadr (%parts-of stream 'two-way-stream)))

(defun echo-stream-input-stream (stream)
  "The stream that an echo stream reads."
  (car (%parts-of stream 'echo-stream)))

(defun echo-stream-output-stream (stream)
  "The stream that an echo stream writes to."
  (cadr (%parts-of stream 'echo-stream)))

(defun broadcast-stream-streams (stream)
  "The streams that a broadcast stream writes to."
  (%parts-of stream 'broadcast-stream))

(defun concatenated-stream-streams (stream)
  "The streams that a concatenated stream has not yet read to their end."
  (%parts-of stream 'concatenated-stream))
