# Large replicas that run jobs. With two, one takes over when the other dies.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: piserve-compute
spec:
  replicas: 2
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  selector:
    matchLabels: { app: piserve, role: compute }
  template:
    metadata:
      labels: { app: piserve, role: compute }
      annotations: { prometheus.io/scrape: "true", prometheus.io/port: "3141" }
    spec:
      automountServiceAccountToken: false
      # Kubernetes would otherwise add variables named PISERVE_* for the Service.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: piserve
          image: piserve
          args: [serve, --role, compute, --warm-digits, 1M, --log-format, json]
          env:
            # Each thread needs memory, and with no CPU limit the default is all the node's cores.
            - name: PISERVE_THREADS
              valueFrom:
                resourceFieldRef: { resource: requests.cpu }
          envFrom:
            - secretRef: { name: piserve }
          ports:
            - { name: http, containerPort: 3141 }
          resources:
            requests: { cpu: "2", memory: 4Gi }
            limits: { memory: 4Gi }
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 1
            failureThreshold: 60
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 3
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 2
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
