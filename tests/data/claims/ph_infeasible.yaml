# Right answer: 0.0316228 at h = 10^-12.5, oh = 10^-1.5; closed form.
variables: {h: [1e-14, 1], oh: [1e-14, 1]}
minimize: oh
subject_to: [log10(h) + log10(oh) = -14, -log10(h) = 12.5]
