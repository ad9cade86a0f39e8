apiVersion: v2
name: celgraft
description: An admission controller for JSON and YAML templates with embedded CEL
type: application
version: 0.1.0
appVersion: 0.1.0
kubeVersion: ">=1.30.0-0"
keywords: [admission, webhook, cel, template]
