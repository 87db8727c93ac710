# Right answer: 10^-11.4 = 3.981e-12; closed form.
variables: {P: [0, 1]}
maximize: P
subject_to: [10*log10(P) <= -114]
