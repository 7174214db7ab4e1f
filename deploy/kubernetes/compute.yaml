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
      volumes:
        - name: secrets
          projected:
            # Where both have a key, the later source wins.
            sources:
              - configMap: { name: piserve-no-token }
              - secret: { name: piserve }
      containers:
        - name: piserve
          image: piserve
          args: [serve, --role, compute, --warm-digits, 1M, --log-format, json]
          env:
            # Each thread needs memory, and with no CPU limit the default is all the node's cores.
            - name: PISERVE_THREADS
              valueFrom:
                resourceFieldRef: { resource: requests.cpu }
            - { name: PISERVE_DATABASE_URL_FILE, value: /run/secrets/piserve/PISERVE_DATABASE_URL }
            - { name: PISERVE_ADMIN_TOKEN_FILE, value: /run/secrets/piserve/PISERVE_ADMIN_TOKEN }
          volumeMounts:
            - { name: secrets, mountPath: /run/secrets/piserve, readOnly: true }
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
